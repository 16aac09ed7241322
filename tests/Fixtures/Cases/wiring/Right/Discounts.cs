public class Discounts(IPrices prices) : IDiscounts { public int Discount(string item) => prices.Price(item) / 10; }
