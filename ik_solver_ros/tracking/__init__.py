"""One bounded step toward a target in each control period."""
