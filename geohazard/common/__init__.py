"""Text, money, time, geodesy and routes: what any package may use."""
