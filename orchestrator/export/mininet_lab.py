#!/usr/bin/python3
"""A lab of mcast-testbed in Mininet, with `testbed agent` on each router.

    sudo python3 THIS_FILE [COMMANDS]

It opens Mininet's prompt, or runs the lines of the file COMMANDS there and ends.
If `testbed` is not on root's PATH, set TESTBED to the command that starts it.
Its agents' settings and events are in the folder that is named at the start.
"""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from typing import Any, Dict, List, Optional, Sequence

from mininet.cli import CLI
from mininet.link import Link, TCIntf
from mininet.log import info, setLogLevel
from mininet.net import Mininet
from mininet.node import Host, Switch
from mininet.topo import Topo

LAB_NAME: str = ''

LAB_NODES: List[Dict[str, Any]] = []

LAB_LANS: List[Dict[str, Any]] = []

LAB_LINKS: List[Dict[str, Any]] = []


class LabTopo(Topo):
    label = LAB_NAME

    def build(self) -> None:
        for node in LAB_NODES:
            options = {key: value for key, value in node.items() if key != 'kind'}
            self.addHost(cls=LabRouter if node['kind'] == 'router' else LabHost, ip=None, **options)
        for lan in LAB_LANS:
            self.addSwitch(cls=LabBridge, **lan)
        for link in LAB_LINKS:
            self.addLink(cls=Link, cls1=LabIntf, cls2=LabIntf, **link)


class LabIntf(TCIntf):
    bwParamMax = 1000000

    def config(self, mtu: Optional[int] = None, **params: Any) -> Any:
        if mtu is not None:
            self.cmd('ip link set', self, 'mtu', mtu)
        return super().config(**params)


class LabBridge(Switch):
    """A LAN that floods multicast, in a namespace of its own. It needs no controller."""

    def __init__(self, name: str, **params: Any) -> None:
        super().__init__(name, **{**params, 'dpid': '1', 'inNamespace': True})

    def start(self, _controllers: Any) -> None:
        ports = ['link set %s master br0' % intf for intf in self.intfList()]
        run_ip(self, ['link add br0 type bridge mcast_snooping 0', *ports, 'link set br0 up'])


class LabNode(Host):
    def config(self, commands: Sequence[str] = (), **params: Any) -> Any:
        result = super().config(**params)
        # Routes may differ by direction.
        for name in ['all', *self.intfNames()]:
            self.cmd('sysctl -w net.ipv4.conf.%s.rp_filter=0' % name)
        run_ip(self, commands)
        for intf in self.intfList():
            intf.updateIP()
        return result


class LabHost(LabNode):
    def config(self, igmp_version: int = 0, **params: Any) -> Any:
        self.cmd('sysctl -w net.ipv4.ip_forward=0')
        self.cmd('sysctl -w net.ipv4.conf.all.force_igmp_version=%d' % igmp_version)
        return super().config(**params)


class LabRouter(LabNode):
    folder: Optional[str] = None
    process: Optional[subprocess.Popen] = None

    def config(self, agent: Optional[Dict[str, Any]] = None, **params: Any) -> Any:
        self.cmd('sysctl -w net.ipv4.ip_forward=1')
        result = super().config(**params)
        if agent is not None:
            with open(self.file('yaml'), 'w') as settings:
                json.dump(agent, settings, indent=2)
            with open(self.file('jsonl'), 'w') as events:
                command = [*testbed_command(), 'agent', self.file('yaml')]
                self.process = self.popen(command, stdout=events, stderr=None)
        return result

    def file(self, extension: str) -> str:
        if LabRouter.folder is None:
            LabRouter.folder = tempfile.mkdtemp(prefix='testbed-mininet-')
            info('\n*** Agents write to %s\n' % LabRouter.folder)
        return os.path.join(LabRouter.folder, '%s.%s' % (self.name, extension))

    def wait_for_agent(self) -> None:
        while self.process is not None:
            if self.process.poll() is not None:
                sys.exit('The agent of %s ended with status %d.' % (self, self.process.returncode))
            with open(self.file('jsonl')) as events:
                if any('"type":"started"' in event for event in events):
                    return
            time.sleep(0.05)

    def terminate(self) -> None:
        if self.process is not None:
            self.process.terminate()
            self.process.wait()
        super().terminate()


def run_ip(node: Any, commands: Sequence[str]) -> None:
    process = node.popen(['ip', '-batch', '-'], stdin=subprocess.PIPE)
    _, errors = process.communicate('\n'.join(commands).encode())
    if process.returncode != 0:
        raise RuntimeError('%s: %s' % (node, errors.decode()))


def testbed_command() -> List[str]:
    command = shlex.split(os.environ.get('TESTBED') or 'testbed')
    if shutil.which(command[0]) is None:
        sys.exit('Cannot find %s. Set TESTBED to the command that starts testbed.' % command[0])
    return command


def run_lab(commands: Optional[str] = None) -> None:
    setLogLevel('info')
    # The agents are in sessions of their own, and end only when the network is stopped.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    net = Mininet(topo=LabTopo(), controller=None, build=False)
    try:
        net.start()
        for node in net.hosts:
            if isinstance(node, LabRouter):
                node.wait_for_agent()
        CLI(net, script=commands)
    finally:
        for node in net.hosts:
            if node.waiting:
                node.sendInt()
                node.waitOutput()
        net.stop()


topos = {'lab': LabTopo}

if __name__ == '__main__':
    run_lab(*sys.argv[1:2])
