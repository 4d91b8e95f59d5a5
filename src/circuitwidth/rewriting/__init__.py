"""Gates to H and phase gates, and polynomials to simpler ones, with the factor that leads back."""
