"""The verdict on a whole set, by `validate` or `compare`. Data flows one way: measurement, verdict, and then words."""
