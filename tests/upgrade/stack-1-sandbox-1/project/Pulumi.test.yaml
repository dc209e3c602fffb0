encryptionsalt: v1:pu4NPogiXx8=:v1:9qnxFL5iBxqGGMoE:+U2tFMa+1I0sfzZK/CgaK3D+tvMhLg==
config:
  test:aws_connection_700000000000000001_bgp_authentication_key:
    secure: v1:zPC8MiPgjs+VsGEG:Ixwnc6ENP8dNyq1G79foBb3X5lp2l9DIVOpBIMeSc77Fj6J0yU4Oog==
  test:destination_main17_config_cstm_stream_name:
    secure: v1:rBpjSIzAbjU6OqRh:FuRy6/6SpIHge1MUrlpRFxHYlGJi4ANQNeJRv63n
  test:ingest_credential_u_2980630_bfaa07fd_password:
    secure: v1:QlvRoFYePw6XSyJE:gFPzVAWNBjxzl88Oi2KxjqPldH8pzA==
  test:ingest_credential_u_2980630_e8a15f62_password:
    secure: v1:rIbQ61FFLQz6E07M:MsPLYCT2b3SYpTeP+qTk8VhPABkITn9eRrPHWhzU
