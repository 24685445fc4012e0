"""The values that the parameters may take, and the signs of constants there."""
