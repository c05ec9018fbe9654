"""The report's figures. Curves are drawn at a few hundred ages however large the file is."""
