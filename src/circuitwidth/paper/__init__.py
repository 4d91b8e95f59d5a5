"""The paper's own algorithms. No other solver runs underneath them."""
