public class Prices : IPrices { public IDiscounts Discounts; public int Price(string item) => 10 - Discounts.Discount(item); }
