"""The player: its page, and the JavaScript and CSS that go into it."""
