"""A port forward on 127.0.0.1, as `ssh -L` makes, whose connections can be cut."""

import contextlib
import select
import socket
import socketserver
import threading


class _Pipe(socketserver.BaseRequestHandler):
    def handle(self):
        near, port = self.request, self.server.destination
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)) as far:
            self.server.connections.append(near)
            while True:
                source = select.select([near, far], [], [])[0][0]
                if not (data := source.recv(1 << 16)):
                    return
                (far if source is near else near).sendall(data)


class Forward(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, destination):
        super().__init__(("127.0.0.1", 0), _Pipe)
        self.destination, self.port, self.connections = destination, self.server_address[1], []
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def cut(self):
        while self.connections:
            with contextlib.suppress(OSError):
                self.connections.pop().shutdown(socket.SHUT_RDWR)

    def __exit__(self, *_):
        self.shutdown()
        self.cut()
        self.server_close()
