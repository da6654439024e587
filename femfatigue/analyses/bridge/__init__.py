"""Highway bridge details."""
