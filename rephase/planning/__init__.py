"""Requests and results, validated and scaled once on the way in and once on the way out."""
