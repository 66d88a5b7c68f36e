"""Falls, unusually long stillness, and days that run in an unlikely order (Winkley and Jiang, section 2)."""
