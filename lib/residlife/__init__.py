"""Residual life: how much longer will something last, given that it has lasted this long?"""
