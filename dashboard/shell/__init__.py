"""What surrounds every page: navigation, the choice of model, files in and out, and saving."""
