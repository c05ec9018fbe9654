"""Kept for readers' copies of `your_data.ipynb` from release 0.1.0. See `residlife.report`."""
