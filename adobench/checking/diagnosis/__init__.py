"""Why a result failed."""
