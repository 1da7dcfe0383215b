"""Figures. They read tables and arrays, and never integrate."""
