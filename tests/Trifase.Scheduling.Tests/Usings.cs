global using Trifase.Scheduling.Live;
global using Trifase.Scheduling.Replays;
global using Trifase.Scheduling.Sharing;
global using Trifase.Scheduling.Sites;
global using Trifase.Scheduling.Tests.Harness;
global using static Trifase.Scheduling.Tests.Harness.Examples;
