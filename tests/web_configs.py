"""Web configuration files, with certificates from an authority made for the test."""

import bcrypt
import trustme
import yaml

USER, PASSWORD = "prometheus", "pässword: with a colon"


def hashed(password=PASSWORD, cost=4):
    """As `htpasswd -B` writes it."""
    return bcrypt.hashpw(password.encode()[:72], bcrypt.gensalt(cost)).decode().replace("$2b$", "$2y$")


def write_web_config(folder, **sections):
    file = folder / "web.yml"
    file.write_text(yaml.safe_dump(sections))
    return file


class Authority:
    def __init__(self, folder, name="ca"):
        self._folder, self._ca = folder, trustme.CA()
        self.file = str(folder / f"{name}.crt")
        self._ca.cert_pem.write_to_path(self.file)

    def server_files(self):
        """Writes a certificate for 127.0.0.1, and gives the keys of `tls_server_config` that name it."""
        issued = self._ca.issue_cert("127.0.0.1")
        issued.cert_chain_pems[0].write_to_path(self._folder / "server.crt")
        issued.private_key_pem.write_to_path(self._folder / "server.key")
        return {"cert_file": "server.crt", "key_file": "server.key"}

    def client_file(self, name):
        file = str(self._folder / f"{name}.pem")
        self._ca.issue_cert(name).private_key_and_cert_chain_pem.write_to_path(file)
        return file
