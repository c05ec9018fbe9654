"""The papers' methods: burn-in, monotone estimates, ageing classes and orders."""
