"""Numbers from trees: values and derivatives in Arb and in doubles, and certified quadrature."""
