name: Latchkey
