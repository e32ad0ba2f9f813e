"""Joins the station file to the mechanics and the back-fit. Units are converted here."""
