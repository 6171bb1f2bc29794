"""Results as Plotly charts. Every builder is pure, and returns a `Chart`."""
