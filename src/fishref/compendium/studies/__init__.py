"""The compendium's studies: settings in, tidy tables out."""
