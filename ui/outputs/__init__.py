"""From the engine's layers to files, tables and sinks."""
