package homeapi

const mask = "********"
