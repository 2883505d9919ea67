global using System.Net;
global using Trifase.EndToEnd.Tests.Harness;
global using static Trifase.EndToEnd.Tests.Harness.Charger;
global using static Trifase.EndToEnd.Tests.Harness.Messages;
global using static Trifase.TestSupport.JsonAssertions;
