"""What the machine offers: cores, a cache folder and compiled kernels."""
