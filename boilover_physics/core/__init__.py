"""What every part needs: the table type, the declarations of settings and jobs, messages, progress and safe writes."""
