#if !NET
using System.Security;

// On .NET Framework, an assembly such as Newtonsoft.Json is security-transparent, and may call only what allows that.
// Under the level 1 rules, all of this assembly does, and may still use pointers.
[assembly: AllowPartiallyTrustedCallers]
[assembly: SecurityRules(SecurityRuleSet.Level1)]
#endif
