global using System.Text.Json.Nodes;
global using Trifase.ChargePoint.Simulation;
global using Trifase.ChargePoint.Tests.Harness;
global using static Trifase.ChargePoint.Tests.Harness.Bench;
global using static Trifase.TestSupport.JsonAssertions;
