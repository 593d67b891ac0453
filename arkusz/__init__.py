"""Trading on the Warsaw Stock Exchange: the library under the arkusz terminal."""
