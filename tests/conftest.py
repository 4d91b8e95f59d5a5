from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=500)
settings.register_profile("thorough", database=None, deadline=None, max_examples=30_000)
settings.load_profile("seeded")
