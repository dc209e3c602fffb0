encryptionsalt: v1:JyhtyWuqHxE=:v1:AfvzpTGUcmFxtq/t:RyG5T6U7+8vLYhTSqbeDaLwKTAtffg==
config:
  test:aws_connection_700000000000000001_bgp_authentication_key:
    secure: v1:35S6rEDKi+oJ/yvP:0GCRCW8h6ZJHubbsEFfN2UR2IZyitJLldjO8nXw+zOuJaCtVeAeN5g==
  test:destination_main17_config_cstm_stream_name:
    secure: v1:kCBTvKvdzaZIWKvf:TJmWq68pcCMDwZvk6/MtyuAGZcwF1TlX8jA4EwIe
  test:ingest_credential_u_7758625_716a5d92_password:
    secure: v1:NEsYQ8VYnw/ynEtw:BOmp49j/lzcCmPf+JBtveSAezjeuVg==
  test:ingest_credential_u_7758625_cc00227f_password:
    secure: v1:xtffncak/2rJbsPR:uqh+WX5BcZhTtrEy6SZUkgoLOtsQ+gKXJd0x7MvO
