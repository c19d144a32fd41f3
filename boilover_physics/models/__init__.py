"""Published equations, a file for each model: SI arrays in, arrays out. No I/O and no geometry."""
