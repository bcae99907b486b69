"""Dual Principal Component Pursuit in any dimension."""
