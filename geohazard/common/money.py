"""An amount of money, as every page, message and command writes it."""


def money_in(unit: str, amount: float) -> str:
    """1200000 is CNY 1,200,000. Decimals are shown where there are any."""
    figure = f"{abs(amount):,.2f}".removesuffix(".00")
    return f"{'−' if round(amount, 2) < 0 else ''}{unit}\N{NO-BREAK SPACE}{figure}"
