"""The routes, by subject. They cover the messages of Xu (2011), Table 3.1."""
