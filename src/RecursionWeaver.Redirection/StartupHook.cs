using RecursionWeaver.Redirection;

/// <summary>.NET calls this before the program's <c>Main</c>. It finds the class by this name, in no namespace.</summary>
internal static class StartupHook
{
    public static void Initialize() =>
        AppDomain.CurrentDomain.SetData("APP_CONTEXT_BASE_DIRECTORY", CodeCopy.Current.Real(AppContext.BaseDirectory));
}
