"""The growth models. Each is a curve; `names` registers it, and `estimation.fitting` does the rest."""
