"""An rtl_tcp server on loopback: python3 rtl_tcp_server.py FILE close|stall|loop GREETING

It prints its port, sends the greeting, which is given in hex, serves the file to one client, and
prints each command as "opcode value".
"""

import contextlib
import socket
import struct
import sys
import threading
from pathlib import Path


def print_commands(client):
    with contextlib.suppress(OSError), client.makefile("rb") as stream:
        while len(command := stream.read(5)) == 5:
            print(*struct.unpack(">BI", command), flush=True)


def serve(data, ending, greeting):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(60)
        print(listener.getsockname()[1], flush=True)
        client, _ = listener.accept()
    reader = threading.Thread(target=print_commands, args=[client], daemon=True)
    reader.start()
    with client, contextlib.suppress(OSError):
        client.sendall(greeting)
        for _ in range(10_000 if ending == "loop" else 1):
            for start in range(0, len(data), 4097):  # Odd, so that samples are split.
                client.sendall(data[start : start + 4097])
        if ending == "close":
            client.shutdown(socket.SHUT_WR)
        reader.join(60)


if __name__ == "__main__":
    serve(Path(sys.argv[1]).read_bytes(), sys.argv[2], bytes.fromhex(sys.argv[3]))
