"""The report on a user's file: what `notebooks/your_data.ipynb` computes and shows."""
