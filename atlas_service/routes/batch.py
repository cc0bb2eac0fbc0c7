"""Rephasing."""

from atlas_service.routing import api_router

router = api_router("/v1/rephasing", "Rephasing")
