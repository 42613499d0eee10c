"""Play the errand of errand_test.go as an AppDaemon app."""

import os

from appdaemon.plugins.hass import Hass


class Errand(Hass):
    def initialize(self):
        self.listen_state(self.changed, os.environ["WATCHED"])
        print("entities", *sorted(self.get_state()))

    def changed(self, entity, _attribute, _old, new, **_kwargs):
        print("change", entity, new)
        self.turn_on(os.environ["ALLOWED"])
        reply = self.call_service("light/turn_on", entity_id=os.environ["FORBIDDEN"])
        if not reply["success"]:
            print("refused", reply["error"]["message"])
