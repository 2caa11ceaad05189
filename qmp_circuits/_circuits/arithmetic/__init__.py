"""Gates that compute: logic, counting, reflections and the Fourier transform."""
