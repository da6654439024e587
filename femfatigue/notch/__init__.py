"""Local stress methods: a stress field and a notch site give an effective stress."""
