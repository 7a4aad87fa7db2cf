// One multicast flow along a chain of routers, in ns-3. It prints how many packets were delivered.
// ns-3 does the least that it can: static routes, drop-tail queues, no checksums and no trace.
#include <ns3/applications-module.h>
#include <ns3/core-module.h>
#include <ns3/internet-module.h>
#include <ns3/point-to-point-module.h>

#include <iostream>
#include <vector>

using namespace ns3;

namespace {

const uint16_t PORT = 5010;
const uint32_t IP_AND_UDP_HEADER_BYTES = 28;

struct Settings {
  uint32_t routers = 0;
  uint32_t packets = 0;
  uint32_t packetsPerSecond = 0;
  uint32_t packetBytes = 0;
  std::string linkRate;
  std::string linkDelay;
};

Settings readSettings(int argc, char** argv) {
  Settings settings;
  CommandLine line;
  line.AddValue("routers", "Between the source and the receiver", settings.routers);
  line.AddValue("packets", "How many to send", settings.packets);
  line.AddValue("packetsPerSecond", "The flow's rate", settings.packetsPerSecond);
  line.AddValue("packetBytes", "Of the whole IP packet", settings.packetBytes);
  line.AddValue("linkRate", "Such as 100Mbps", settings.linkRate);
  line.AddValue("linkDelay", "Such as 1ms", settings.linkDelay);
  line.Parse(argc, argv);
  return settings;
}

std::vector<NetDeviceContainer> connectInARow(const NodeContainer& nodes, const Settings& settings) {
  PointToPointHelper wire;
  wire.SetDeviceAttribute("DataRate", StringValue(settings.linkRate));
  wire.SetChannelAttribute("Delay", StringValue(settings.linkDelay));
  wire.DisableFlowControl();
  Ipv4AddressHelper addresses("10.0.1.0", "255.255.255.0");
  std::vector<NetDeviceContainer> links;
  for (uint32_t index = 1; index < nodes.GetN(); index++) {
    links.push_back(wire.Install(nodes.Get(index - 1), nodes.Get(index)));
    addresses.Assign(links.back());
    addresses.NewNetwork();
  }
  return links;
}

}  // namespace

int main(int argc, char** argv) {
  const Settings settings = readSettings(argc, argv);
  const Ipv4Address source("10.0.1.1");
  const Ipv4Address group("232.1.1.1");

  NodeContainer nodes;
  nodes.Create(settings.routers + 2);
  InternetStackHelper stack;
  stack.SetIpv6StackInstall(false);
  // The default list of routing protocols also delivers multicast to the node's own sockets.
  stack.Install(nodes.Get(settings.routers + 1));
  Ipv4StaticRoutingHelper routing;
  stack.SetRoutingHelper(routing);
  for (uint32_t index = 0; index <= settings.routers; index++) stack.Install(nodes.Get(index));
  const std::vector<NetDeviceContainer> links = connectInARow(nodes, settings);

  routing.SetDefaultMulticastRoute(nodes.Get(0), links.front().Get(0));
  for (uint32_t router = 1; router <= settings.routers; router++) {
    routing.AddMulticastRoute(nodes.Get(router), source, group, links[router - 1].Get(1),
                              NetDeviceContainer(links[router].Get(0)));
  }

  UdpClientHelper sender(group, PORT);
  sender.SetAttribute("MaxPackets", UintegerValue(settings.packets));
  sender.SetAttribute("Interval", TimeValue(Seconds(1) / settings.packetsPerSecond));
  sender.SetAttribute("PacketSize", UintegerValue(settings.packetBytes - IP_AND_UDP_HEADER_BYTES));
  sender.Install(nodes.Get(0)).Start(Seconds(1));
  UdpServerHelper receiver(PORT);
  receiver.Install(nodes.Get(settings.routers + 1));

  Simulator::Run();
  std::cout << receiver.GetServer()->GetReceived() << "\n";
  Simulator::Destroy();
}
