"""The report on a user's file: what `notebooks/your_data.ipynb` computes and shows."""

#: In an output's metadata, this marks one of the reader's doubts, for the command to print.
DOUBT = "residlife doubt"
