"""The numerics: inverse Laplace transforms of k(s) f(s), for any kernel k. No physics."""
