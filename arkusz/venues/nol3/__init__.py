"""DM BOŚ bossaAPI: FIXML over two sockets to the NOL3 program."""
