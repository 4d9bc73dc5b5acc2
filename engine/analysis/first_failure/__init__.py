"""The time until a repaired system first falls below its demand."""
