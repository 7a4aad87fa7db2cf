"""Runs a Mininet topology script as `mn --custom` would, and describes its Topo.

Standard input is a request in JSON. The answer, in JSON too, goes to descriptor 3,
which leaves standard output to the script.
"""

import json
import os
import resource
import sys
import traceback
from typing import Any, Callable, Dict, List, NoReturn, Optional

# In place of this file's folder, so that a script finds the modules beside it.
REQUEST: Dict[str, Any] = json.loads(sys.stdin.buffer.read())
sys.path[0] = os.path.dirname(os.path.abspath(REQUEST['path']))

from mininet.net import Mininet
from mininet.node import Node
from mininet.topo import MultiGraph, Topo
from mininet.util import buildTopo


class Refusal(BaseException):
    """Not an Exception, so that a script's own `except` lets it by."""


def main() -> None:
    most_bytes = REQUEST['mostBytes']
    resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    try:
        answer = describe(build(REQUEST['source'], REQUEST['path'], REQUEST.get('topo')))
    except Refusal as refusal:
        answer = {'error': str(refusal), 'line': line_of(refusal)}
    except MemoryError:
        answer = {'error': 'a script may use at most %d MiB' % (most_bytes >> 20)}
    except BaseException as error:
        cause = error.msg if isinstance(error, SyntaxError) else error
        answer = {'error': '%s: %s' % (type(error).__name__, cause), 'line': line_of(error)}
    with os.fdopen(3, 'w') as output:
        json.dump(answer, output)


def build(source: str, path: str, wanted: Optional[str]) -> Topo:
    Mininet.__init__ = Node.__init__ = refuse_to_start
    watch_graphs()
    script: Dict[str, Any] = {'__name__': 'topology', '__file__': path}
    sys.argv = [path]
    exec(compile(source, path, 'exec'), script)

    classes = {
        name: value
        for name, value in script.items()
        if isinstance(value, type) and issubclass(value, Topo) and value.__module__ == 'topology'
    }
    listed = script.get('topos') or classes
    if not listed:
        raise Refusal('expected a subclass of Topo, or a dictionary "topos", and found neither')
    choices = ', '.join(map(str, listed))
    if wanted is None and len(listed) > 1:
        raise Refusal('choose a topology with --topo: ' + choices)
    wanted = wanted or next(iter(listed))
    known = {**classes, **listed}
    if wanted.split(',')[0] not in known:
        raise Refusal('no topology is called "%s"; expected %s' % (wanted.split(',')[0], choices))
    topo = buildTopo(known, wanted)
    if not hasattr(topo, 'g'):
        raise Refusal('"%s" gives no Topo; does its __init__ call that of Topo?' % wanted)
    return topo


def refuse_to_start(*_args: Any, **_options: Any) -> NoReturn:
    raise Refusal(
        'this would start a network; describe it in a subclass of Topo, '
        'and start it only under "if __name__ == \'__main__\':"'
    )


def watch_graphs() -> None:
    """Keeps the order of the links, which a Topo forgets, and stops at a limit or a stray end."""
    add_node: Callable[..., Any] = MultiGraph.add_node
    add_edge: Callable[..., Any] = MultiGraph.add_edge
    add_port: Callable[..., Any] = Topo.addPort

    def add_counted_node(graph: MultiGraph, *args: Any, **options: Any) -> None:
        add_node(graph, *args, **options)
        refuse_past(len(graph.node), 'nodes')

    def add_listed_edge(graph: MultiGraph, src: Any, dst: Any, *args: Any, **options: Any) -> Any:
        key = add_edge(graph, src, dst, *args, **options)
        links: List[Dict[str, Any]] = vars(graph).setdefault('links_in_order', [])
        links.append(graph.edge[src][dst][key])
        refuse_past(len(links), 'links')
        return key

    def add_checked_port(topo: Topo, src: Any, dst: Any, *args: Any, **options: Any) -> Any:
        for end in (src, dst):
            if end not in topo.g.node:
                raise Refusal('a link to "%s", which no addHost or addSwitch has made' % (end,))
        return add_port(topo, src, dst, *args, **options)

    Topo.addPort = add_checked_port
    MultiGraph.add_node = add_counted_node
    MultiGraph.add_edge = add_listed_edge


def refuse_past(count: int, noun: str) -> None:
    if count > REQUEST['limits'][noun]:
        raise Refusal('a lab has at most {:,} {}'.format(REQUEST['limits'][noun], noun))


def describe(topo: Topo) -> Dict[str, Any]:
    indexes = {name: index for index, name in enumerate(topo.nodes(sort=False))}
    nodes = [
        {'name': str(name), 'classes': class_names(options.get('cls')), 'options': plain(options)}
        for name, options in topo.g.nodes(data=True)
    ]
    links = [
        {
            'ends': [indexes[link['node1']], indexes[link['node2']]],
            # As in Link.__init__, the link's own options win over those of one end.
            'options': [plain({**(link.get(end) or {}), **link}) for end in ('params1', 'params2')],
        }
        for link in vars(topo.g).get('links_in_order', [])
    ]
    return {'name': str(getattr(topo, 'label', '')), 'nodes': nodes, 'links': links}


def class_names(cls: Any) -> List[str]:
    cls = getattr(cls, 'func', cls)
    return [each.__name__ for each in getattr(cls, '__mro__', [])]


def plain(options: Dict[str, Any]) -> Dict[str, str]:
    return {
        str(key): ','.join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)
        for key, value in options.items()
        if value is not None
    }


def line_of(error: BaseException) -> Optional[int]:
    """The innermost line of the script that led to the error."""
    if isinstance(error, SyntaxError) and error.filename == REQUEST['path']:
        return error.lineno
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == REQUEST['path']]
    return lines[-1] if lines else None


main()
