"""A person in the editor, whose ring file the test reads."""

import cstrd
from person import Person


class Worker(Person):
    def __init__(self, browser, address, file):
        super().__init__(browser, address)
        self.file = file

    @property
    def saved(self):
        return cstrd.load(self.file)
