public static class Walks
{
    public static int ByTwo(int n) => n == 0 ? 0 : ByTwo(n - 2) + 1;

    public static int ByThree(int n) => n == 0 ? 0 : ByThree(n - 3) + 1;

    public static int ByFour(int n) => n == 0 ? 0 : ByFour(n - 4) + 1;
}
