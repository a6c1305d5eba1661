"""Light after a pulse, and modulated light."""
