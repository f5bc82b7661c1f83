"""Findings, and the answers that measurements amount to."""
